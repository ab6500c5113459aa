"""The name under which the reports import `bare`."""

from snakeproof.bridge.input.brackets import bare as bare
