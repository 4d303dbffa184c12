"""A kind of proposal for tests: renaming an organisation."""

from django import forms

from accounts.models import Organisation
from audit import signoff


class Options(forms.Form):
    suffix = forms.CharField(required=False, max_length=5)


class Rename(signoff.Kind):
    name = "test.rename"
    title = "Rename"

    def check(self, proposal):
        if proposal.subject.name != proposal.payload["old"]:
            raise signoff.Stale("The name has changed.")

    def approvals_needed(self, proposal):
        return proposal.payload["approvals"]

    def authors(self, proposal):
        return proposal.payload["authors"]

    def options_form(self, proposal, data):
        return Options(data)

    def apply(self, proposal, decision, options, actor):
        proposal.subject.name = proposal.payload["new"] + options["suffix"]
        proposal.subject.save()

    def summary(self, proposal):
        return "{old} → {new}".format(**proposal.payload)


def propose(actor, new="示例乙", *, subject=None, approvals=1, authors=(), kind=Rename, **more):
    subject = subject or Organisation.objects.create(name=f"示例甲{Organisation.objects.count()}")
    payload = {"old": subject.name, "new": new, "approvals": approvals, "authors": authors}
    more.setdefault("reason", "The licence changed")
    return signoff.propose(kind.name, subject, actor=actor, payload=payload, **more)
