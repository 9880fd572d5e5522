"""What is kept from day to day: a firm's files, mends, places, settings and history."""
