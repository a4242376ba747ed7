"""What the emulated chips would light: as pictures, as recordings, and in the terminal."""
