"""What users ask for: each function here picks a method, sets its budget and audits its answer."""
