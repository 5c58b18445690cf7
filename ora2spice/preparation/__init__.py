"""From a file to the network that its user has: ports closed, loaded, paired and extended."""

from ora2spice.preparation._attachments import Attachments, read_attachments
from ora2spice.preparation._planes import Extensions, read_extensions
from ora2spice.preparation._prepare import PairChoice, Setup, prepare
