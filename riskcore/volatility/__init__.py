"""Mean and variance filters that turn returns into roughly independent residuals."""
