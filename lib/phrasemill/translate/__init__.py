"""Translation with a workspace's models, without Spark. Start at `translator.Translator`."""
