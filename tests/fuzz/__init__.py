"""Coverage-guided fuzzing, by `make fuzz`. Anything but an answer or a clear refusal is a fault."""
