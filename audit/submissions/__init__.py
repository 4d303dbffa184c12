"""What makes every form safe to send twice, and keeps it from overwriting what it has not seen.

`{% csrf_token %}` also prints a stamp, and a middleware checks the stamp when the form returns.
A view or a template has nothing to add. A request without a stamp is served without these checks.
"""
