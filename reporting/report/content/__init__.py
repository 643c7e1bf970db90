"""What each section of a report says, whatever the format."""
