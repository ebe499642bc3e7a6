"""Settings, and the engine that scores methods on datasets under protocols and conditions."""
