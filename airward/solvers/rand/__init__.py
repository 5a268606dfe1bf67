"""The paper's RAND: dependent sampling, then alteration."""
