"""The kind `claim`: its sentence, and the quantities that it may name."""
