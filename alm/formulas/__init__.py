"""Management rules written as text: their grammar, their quantities, and the programs that the loop interprets."""
