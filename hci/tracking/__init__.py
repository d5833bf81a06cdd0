"""MLflow. Nothing else imports it, and it is imported only when used, since that alone takes seconds."""
