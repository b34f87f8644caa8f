"""What every analysis says of a model's repairs: what each does and assumes, when it acts, and its design forces."""
