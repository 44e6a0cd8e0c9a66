//! A master control for vehicles that speak VDA 5050.

// The header lists functions in this order.
mod settings;

mod actions;

mod master;

mod news;
