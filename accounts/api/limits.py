"""A limit on each user's calls to the API."""

import threading
from collections import Counter
from typing import Any

from django.conf import settings
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle


class CallsPerMinute(BaseThrottle):
    """Each server process counts for itself, so a call costs no trip to the database or Redis.

    The framework's own throttles keep a list of every recent call, which is slow at this rate.
    """

    _guard = threading.Lock()
    _minute = 0
    _calls: Counter[Any] = Counter()

    def allow_request(self, request: Request, view: Any) -> bool:
        minute, self.second = divmod(int(timezone.now().timestamp()), 60)
        caller = request.user.pk or request.META.get("REMOTE_ADDR")
        with self._guard:
            if minute != CallsPerMinute._minute:
                CallsPerMinute._minute = minute
                self._calls.clear()
            self._calls[caller] += 1
            return self._calls[caller] <= settings.API_CALLS_PER_MINUTE

    def wait(self) -> float:
        return 60 - self.second
