//! Formulas, actions, breakwaters and dams.
