"""scripts/doc-tests passes a true page, and fails it after any one wrong edit."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from doc_tests import lost_pages

PAGE = """# A page

Save `count.csv`, and see [below](#the-end), [this file](page.md) and `valpd query figure5 --mpe`.

<!-- file: count.csv -->
```csv
one
two
```

<!-- part of: count.csv -->
```csv
  two
```

```sh
test -f asia.bif
word=kept
```

```console
$ echo $word
kept
$ cat \\
    count.csv
...
two
```

```python
number = 6
```

```python
print(number * 7)
```

<!-- output -->
```text
42
```

<!-- not run: it needs a board -->
```sh
valpd query design --engine serial \\
  --port PORT
```

## The end
"""

# What is replaced, by what, and a part of the complaint.
EDITS = [
    ("(#the-end)", "(#the-start)", "page.md:3: page.md has no heading #the-start"),
    ("(page.md)", "(gone.md)", "there is no file gone.md"),
    ("--mpe", "--mep", "valpd query has no flag --mep"),
    ("valpd query figure5", "valpd ask figure5", "valpd has no command ask"),
    ("--port", "--socket", "valpd query has no flag --socket"),
    ("`count.csv`", "it", "does not tell the reader"),
    ("  two", "  three", "count.csv does not have these lines"),
    ("test -f asia.bif", "test -f unknown.bif", "page.md:16: this ended with status 1"),
    ("test -f asia.bif", "false | cat", "this ended with status 1"),
    ("\nkept", "\nlost", "but this was printed"),
    ("...\n", "", "but this was printed"),
    ("number = 6", "other = 6", "NameError"),
    ("42", "43", "but this was printed"),
    ("<!-- part of: count.csv -->\n", "", "nothing checks this block"),
    ("not run: it needs a board", "not run", "lacks its argument"),
]


def check(text: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.md")
        page.write_text(text)
        command = [Path(__file__).with_name("doc-tests"), page]
        return subprocess.run(command, capture_output=True, text=True)


class DocTests(unittest.TestCase):
    def test_a_true_page_passes(self) -> None:
        run = check(PAGE)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)

    def test_each_wrong_edit_fails(self) -> None:
        for old, new, complaint in EDITS:
            with self.subTest(complaint):
                run = check(PAGE.replace(old, new))
                self.assertEqual(run.returncode, 1)
                self.assertIn(complaint, run.stdout)

    def test_a_page_that_is_gone_or_that_nothing_leads_to_is_reported(self) -> None:
        kept, hidden, gone = (f"docs/guide/{name}.md" for name in ["kept", "hidden", "gone"])
        files = {
            "README.md": f"[A page]({kept})",
            kept: "",
            hidden: "",
            "src/lib.rs": f"// See {kept},\n// and {gone}.",
        }
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_text(text)
            self.assertEqual(
                list(lost_pages(Path(folder))),
                [f"README.md has no link to {hidden}", f"src/lib.rs:2: there is no file {gone}"],
            )


if __name__ == "__main__":
    unittest.main()
