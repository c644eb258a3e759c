"""Prices in: files, samples and downloads, aligned into returns and described."""
