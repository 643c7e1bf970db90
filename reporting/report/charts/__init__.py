"""A report's charts. Each is its data, so that the slides can hand that to PowerPoint."""
