locals {
  stage = "prod"
  zones = ["a", "b"]
}
