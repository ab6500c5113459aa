"""What the verifier needs and no theorem rests on. This code can refuse or guess, and cannot accept."""
