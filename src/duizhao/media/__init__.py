"""Local photos, sound, film and PDFs: finding the files that cells name, and making the copies that are published."""
