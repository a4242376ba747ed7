"""The folder of pictures, shows, palettes and fonts that clients can add to and edit."""
