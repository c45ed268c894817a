"""The learned behavior engine (SportsNGEN, stepped by shot), and its event classifier."""
