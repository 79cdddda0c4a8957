import sys
from pathlib import Path

from . import table

name, content, kind, mistake = table(int(sys.argv[1]))
Path(name).write_bytes(content)
print(f"{name}: {kind}")
if mistake:
    print(f"{mistake.what}:", *sorted(address for _, address in mistake.must))
