"""The study as it is understood before a solve: does each product pay, and is there room?"""
