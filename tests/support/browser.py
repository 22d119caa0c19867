"""What goes wrong in a browser's page."""


class Faults:
    """Console errors, and requests to any server but the `allowed` one."""

    def __init__(self):
        self.seen, self.allowed = [], None

    def watch(self, page):
        page.on("pageerror", lambda error: self.seen.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.seen.append(line.text))
        page.on("request", self._check)

    def forgive(self, text):
        self.seen = [fault for fault in self.seen if text not in fault]

    def _check(self, request):
        is_allowed = self.allowed and request.url.startswith(f"{self.allowed}/")
        if request.url.startswith("http") and not is_allowed:
            self.seen.append(request.url)
