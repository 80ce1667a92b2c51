locals {
  stage = "staging"
  zones = ["a"]
}
