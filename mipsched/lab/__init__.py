"""All that only a researcher needs: studies, audits and explanations."""
