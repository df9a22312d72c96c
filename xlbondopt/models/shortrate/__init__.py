"""One-factor short-rate models: closed forms, and backward induction for early exercise."""
