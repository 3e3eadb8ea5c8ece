"""Where the program will stand when its testing ends."""
