//! What ROS maps mean, as their own tools read them.
