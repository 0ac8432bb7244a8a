"""The tools that fit any model to market quotes."""
