"""What a solve gives: a design, its plan and accounts, and what follows from them."""
