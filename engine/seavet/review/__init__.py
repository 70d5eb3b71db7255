"""From flags to vetted flags: evidence, triage, decisions and states."""
