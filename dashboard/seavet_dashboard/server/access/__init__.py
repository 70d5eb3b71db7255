"""Who may reach the dashboard: addresses and origins, passwords, OAuth and the login page."""
