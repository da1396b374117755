"""What each column holds, judged by its heading and its cells."""
