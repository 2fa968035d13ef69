release: 1.10
greeting: Hello, ${USER_NAME}
