//! Hosts for the built bundles.
