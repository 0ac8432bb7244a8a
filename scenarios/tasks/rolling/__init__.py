"""`roll`: a case as it will stand some years on."""
