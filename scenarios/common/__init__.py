"""What every layer of `scenarios` shares: errors, the terminal, sections of a case, and whole-file writes."""
