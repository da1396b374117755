"""What long computations share: deadlines, workers, locks, compiling, and the float solver."""
