"""What the data says before any solve: does each product pay, and is there room?"""
