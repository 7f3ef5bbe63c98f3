"""Data by address: `import ADDRESS` and `fetch`. No other package touches the network."""
