import sys

from duizhao.cli import main

if __name__ == "__main__":
    if sys.stderr is None:  # started from a shortcut, with no console to print on
        from platformdirs import user_log_path

        log = user_log_path("duizhao", appauthor=False, ensure_exists=True) / "desk.log"
        sys.stdout = sys.stderr = log.open("a", encoding="utf-8", buffering=1)
    main()
