//! What Open-RMF navigation graphs mean, as their own tools read them.
