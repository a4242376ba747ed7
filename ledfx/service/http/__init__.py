"""The web server: its routes, its WebSocket, and who may use them."""
