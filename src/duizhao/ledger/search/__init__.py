"""The search index: what it holds of each public record, and how it is written and asked."""
