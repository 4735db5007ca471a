"""What the musician can choose: options, controls, genres, drills and methods."""
