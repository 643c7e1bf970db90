"""The frame around the pages: menus, sidebar, status bar, welcome page, manual and errors."""
