test_that("works have authors and a year, and the five papers their pages", {
  works <- gsub("\\s+", " ", cited_works)
  expect_match(works, "^[A-Z][A-Za-z]+ [A-Z]+.* \\(\\d{4}\\) ")
  papers <- c("engelen", "fodor", "jung", "karp", "kultima")
  expect_match(works[papers], " \\d+(\\(\\d+\\))?, \\d+(-\\d+)?\\.")
})
