"""The cases that `check` sends."""
