"""The refusal of work that the service's end cuts short."""

from ledfx.errors import InputError


class ServiceStopping(InputError):
    """The request was sound, and may be sent again after a restart."""

    code = "stopping"

    def __init__(self) -> None:
        super().__init__("the service is stopping")
