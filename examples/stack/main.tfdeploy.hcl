deployment "staging" {
  inputs = { environment = "staging" }
}

deployment "production" {
  inputs = { environment = "production", zones = ["a", "b"] }
}
