from tests.accel.field.models import published, scalar

__all__ = ["published", "scalar"]
