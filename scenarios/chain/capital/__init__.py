"""The revaluations that the standard formula asks for, and the assessment that they give."""
